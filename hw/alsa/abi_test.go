package alsa

import (
	"testing"
	"unsafe"

	"fad/hw/internal/device"
	"fad/hw/internal/headers"
)

// A request's number includes the size of its struct.
func TestMixerRequestsAndStructsAreTheKernels(t *testing.T) {
	headers.Check(t, "sound/asound.h", headers.Values{
		"SNDRV_CTL_IOCTL_CARD_INFO":        device.Request[cardInfo](device.Read, 'U', getCardInfo),
		"SNDRV_CTL_IOCTL_ELEM_LIST":        device.Request[elemList](device.ReadWrite, 'U', listElems),
		"SNDRV_CTL_IOCTL_ELEM_INFO":        device.Request[elemInfo](device.ReadWrite, 'U', getElemInfo),
		"SNDRV_CTL_IOCTL_ELEM_READ":        device.Request[elemValue](device.ReadWrite, 'U', readElem),
		"SNDRV_CTL_IOCTL_ELEM_WRITE":       device.Request[elemValue](device.ReadWrite, 'U', writeElem),
		"SNDRV_CTL_IOCTL_TLV_READ":         device.Request[tlvHeader](device.ReadWrite, 'U', readElemTLV),
		"SNDRV_CTL_IOCTL_SUBSCRIBE_EVENTS": subscribeEvents,

		"offsetof(struct snd_ctl_card_info, id)":                   unsafe.Offsetof(cardInfo{}.id),
		"offsetof(struct snd_ctl_card_info, name)":                 unsafe.Offsetof(cardInfo{}.name),
		"offsetof(struct snd_ctl_elem_id, iface)":                  unsafe.Offsetof(elemID{}.iface),
		"offsetof(struct snd_ctl_elem_id, name)":                   unsafe.Offsetof(elemID{}.name),
		"offsetof(struct snd_ctl_elem_id, index)":                  unsafe.Offsetof(elemID{}.index),
		"offsetof(struct snd_ctl_elem_list, space)":                unsafe.Offsetof(elemList{}.space),
		"offsetof(struct snd_ctl_elem_list, used)":                 unsafe.Offsetof(elemList{}.used),
		"offsetof(struct snd_ctl_elem_list, count)":                unsafe.Offsetof(elemList{}.count),
		"offsetof(struct snd_ctl_elem_list, pids)":                 unsafe.Offsetof(elemList{}.ids),
		"offsetof(struct snd_ctl_elem_info, type)":                 unsafe.Offsetof(elemInfo{}.kind),
		"offsetof(struct snd_ctl_elem_info, access)":               unsafe.Offsetof(elemInfo{}.access),
		"offsetof(struct snd_ctl_elem_info, count)":                unsafe.Offsetof(elemInfo{}.count),
		"offsetof(struct snd_ctl_elem_info, value.integer.min)":    unsafe.Offsetof(elemInfo{}.min),
		"offsetof(struct snd_ctl_elem_info, value.integer.max)":    unsafe.Offsetof(elemInfo{}.max),
		"offsetof(struct snd_ctl_elem_info, value.integer.step)":   unsafe.Offsetof(elemInfo{}.step),
		"offsetof(struct snd_ctl_elem_value, value.integer.value)": unsafe.Offsetof(elemValue{}.channels),
	})
}

func TestPCMRequestsAndStructsAreTheKernels(t *testing.T) {
	headers.Check(t, "sound/asound.h", headers.Values{
		"SNDRV_CTL_IOCTL_PCM_NEXT_DEVICE": device.Request[int32](device.Read, 'U', nextPCM),
		"SNDRV_CTL_IOCTL_PCM_INFO":        device.Request[pcmInfo](device.ReadWrite, 'U', getPCMInfo),
		"SNDRV_PCM_IOCTL_HW_REFINE":       device.Request[hwParams](device.ReadWrite, 'A', pcmRefine),
		"SNDRV_PCM_IOCTL_HW_PARAMS":       device.Request[hwParams](device.ReadWrite, 'A', pcmSetHW),
		"SNDRV_PCM_IOCTL_SW_PARAMS":       device.Request[swParams](device.ReadWrite, 'A', pcmSetSW),
		"SNDRV_PCM_IOCTL_DELAY":           device.Request[int](device.Read, 'A', pcmGetDelay),
		"SNDRV_PCM_IOCTL_PREPARE":         uintptr(pcmCommand(pcmPrepare)),
		"SNDRV_PCM_IOCTL_START":           uintptr(pcmCommand(pcmStart)),
		"SNDRV_PCM_IOCTL_DROP":            uintptr(pcmCommand(pcmDrop)),

		"offsetof(struct snd_pcm_info, stream)":               unsafe.Offsetof(pcmInfo{}.stream),
		"offsetof(struct snd_pcm_info, name)":                 unsafe.Offsetof(pcmInfo{}.name),
		"offsetof(struct snd_pcm_info, subdevices_count)":     unsafe.Offsetof(pcmInfo{}.subdevices),
		"offsetof(struct snd_pcm_info, subdevices_avail)":     unsafe.Offsetof(pcmInfo{}.free),
		"offsetof(struct snd_pcm_hw_params, masks)":           unsafe.Offsetof(hwParams{}.masks),
		"offsetof(struct snd_pcm_hw_params, intervals)":       unsafe.Offsetof(hwParams{}.intervals),
		"offsetof(struct snd_pcm_hw_params, rmask)":           unsafe.Offsetof(hwParams{}.toRefine),
		"offsetof(struct snd_pcm_sw_params, period_step)":     unsafe.Offsetof(swParams{}.periodStep),
		"offsetof(struct snd_pcm_sw_params, avail_min)":       unsafe.Offsetof(swParams{}.availMin),
		"offsetof(struct snd_pcm_sw_params, start_threshold)": unsafe.Offsetof(swParams{}.startThreshold),
		"offsetof(struct snd_pcm_sw_params, stop_threshold)":  unsafe.Offsetof(swParams{}.stopThreshold),
		"offsetof(struct snd_pcm_sw_params, silence_size)":    unsafe.Offsetof(swParams{}.silenceSize),
	})
}

func TestFormatNamesAreTheKernels(t *testing.T) {
	values := headers.Values{}
	for number, name := range formatNames {
		values["SNDRV_PCM_FORMAT_"+name] = uintptr(number)
	}
	headers.Check(t, "sound/asound.h", values)
}
